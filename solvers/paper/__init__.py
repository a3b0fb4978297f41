"""The schemes and closed forms of "Fundamental Limits of Decentralized Data Shuffling".

"The paper" throughout is that one, by Wan, Tuninetti, Ji, Caire and Piantanida.
"""
