"""Other people's files, read exactly or refused.

``source`` unpacks and decodes a file, and offers it as text, lines or rows. Each format in
``graphs`` is a grammar that accounts for every line of it. ``choice`` runs those that may apply,
and accepts a reading only if no other fits as well and gives another problem.
"""
