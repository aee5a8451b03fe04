"""The live window.

Pictures are made in a process of their own (`worker`), so the window never waits for one: it only
shows the latest, moved and scaled. `explorer` and `controls` hold all behavior and know no glfw.
"""
