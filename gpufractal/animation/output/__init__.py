"""Writing frames to a folder, a GIF, a WebP or a video, so that a run can be continued."""
