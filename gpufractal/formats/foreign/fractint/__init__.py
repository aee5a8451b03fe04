"""The files of Fractint and Iterated Dynamics."""
