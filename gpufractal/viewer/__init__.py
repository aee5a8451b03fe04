"""The live window.

Pictures are made by a `worker`, so the window never waits for one: it only shows the latest, moved
and scaled. On hardware the worker is a thread that shares the window's textures, and elsewhere a
process. `explorer` and `controls` hold all behavior and know no glfw.
"""
