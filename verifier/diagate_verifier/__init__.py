"""The checker of certificates. It imports nothing from diagate or its encodings, and is not public as a library.

Start reading at ``folder.py``. The format is in the manual's page on certificates.
"""
