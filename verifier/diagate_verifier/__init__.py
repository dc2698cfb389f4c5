"""The checker of certificates. It imports nothing from diagate or its encodings, and is not public as a library.

The format is in the manual's page on certificates. Each rule has the lemma that makes it sound in its docstring.

Start at folder.py. What is claimed is in results.py, question.py, code.py and claim.py, and what a certificate may
assume is in aids.py. Then read one method: equations.py, forms.py or the folder matching. Each that ends in a formula
builds it with cnf.py and layers.py, and lrat.py checks its refutation.

A set of qubits is an integer, with bit q for qubit q.
"""
