"""From one shuffle to verified transmissions: the paper's running example, K=5 and M=2."""

import indexcoding as ic

shuffle = ic.Shuffle(before=[5, 1, 2, 3, 4], after=[1, 2, 3, 4, 5])
instance = ic.shuffle_instance(shuffle, storage=2)
print(ic.to_networkx(instance), end="\n\n")

print(ic.compare(instance, ["uncoded", "scheme-b", "scheme-c", "unconventional-cover"]), end="\n\n")

result = ic.solve(instance, "unconventional-cover")
print(ic.format_transmissions(result.code))
print(result)

ic.save(result, "first_code.json")
print("The saved file is valid:", ic.verify("first_code.json").valid)
