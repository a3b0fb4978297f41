"""Linear codes: fields, blocks, the verifier, and tools that put blocks together."""
