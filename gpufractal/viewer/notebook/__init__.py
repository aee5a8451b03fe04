"""The live view in notebooks: the window's explorer, controls and worker, seen through a browser.

Only `widget` knows Jupyter. `page.js` is the browser's half, and `live` lists what the two say.
"""
