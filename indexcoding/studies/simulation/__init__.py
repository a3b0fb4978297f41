"""The two-phase system on real bytes.

``layout`` and ``plan`` are what everyone knows: who stores which bytes, and how to code them.
Only a ``worker`` holds data. The ``referee`` keeps digests, and ``run`` is the broadcast channel.
"""
