"""What jobs and servers do besides waiting and serving, one file each."""
