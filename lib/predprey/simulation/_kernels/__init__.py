"""The kernels that advance batches of orbits, written with :mod:`predprey.model.machine`.

``step`` and ``source`` build a kernel, ``lanes`` runs it, and ``tiles`` shares the work among
threads or machines. ``givens`` is the kernel of the QR method.
"""
