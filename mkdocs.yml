# `python3 run.py docs` builds the manual into site/; add `serve` to read and search it.
site_name: gpufractal
strict: true
use_directory_urls: false
hooks: [docs/site/hooks.py]
exclude_docs: |
  /*.py
  /site/*.py
  __pycache__/
extra_css: [site/manual.css]
extra_javascript: [site/search.js]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # nothing is fetched from elsewhere
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default, primary: black }
    - { media: "(prefers-color-scheme: dark)", scheme: slate, primary: black }

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

# The hooks supply index.md, presets.md and examples/.
nav:
  - Start: index.md
  - Guides:
      - Explore: guides/explore.md
      - Render: guides/render.md
      - Animate: guides/animate.md
  - Recipes:
      - Short recipes: guides/recipes.md
      - A layered picture: guides/layers.md
      - Python examples: examples/README.md
  - Pictures:
      - Gallery: gallery.md
      - All presets: presets.md
      - The books' figures: books.md
  - Scenes:
      - Sources and files: scenes.md
      - Formulas: formulas.md
      - Programs: programs.md
      - Colorings, traps and light: colorings.md
      - Layers: layers.md
      - Other programs' files: files.md
  - Kinds of fractal:
      - Escape times and basins: pixels.md
      - Deep zooms: deep.md
      - Buddhabrots, rays, the sphere: complex.md
      - Flames: flames.md
      - Variations: variations.md
      - Breeding flames: breeding.md
      - IFS, tiles, chaos games: affine.md
      - Maps and bifurcations: orbits.md
      - Flows and sections: flows.md
      - L-systems and constructions: shapes.md
  - The window:
      - Controls: window.md
      - The panel: panel.md
  - Stills and motion:
      - Axes, legends and sheets: figures.md
      - Posters and clusters: posters.md
      - Analysis: analysis.md
      - Keyframes: animation.md
      - Video files: video.md
      - Zoom videos: zooms.md
  - Reference:
      - Scene keys: reference.md
      - Commands: commands.md
      - Python: python.md
      - Devices: devices.md
      - Performance: performance.md
      - Architecture: architecture.md
