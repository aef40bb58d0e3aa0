"""Is the novel's network special, and which model is it most like? Run it from the repository."""

import random
from itertools import combinations
from pathlib import Path

import treelet

novel = treelet.Graph(Path(__file__).with_name("les-miserables.txt"))

# Which graphlets would the degrees alone not explain?
for row in treelet.motifs(novel, k=4):
    print(
        f"{row['name']}: {row['count']:,} copies, where random graphs have "
        f"{row['mean']:,.0f} ± {row['sd']:.0f}; z = {row['z']:.1f}, q = {row['q']:.3f}"
    )

# Three ways to join 77 people: by chance, by nearness, and by meeting in scenes.
dice = random.Random(1)
pairs = list(combinations(range(77), 2))
places = [complex(dice.random(), dice.random()) for _ in range(77)]
fame = [1 / (rank + 1) for rank in range(77)]
scenes = [dice.choices(range(77), fame, k=dice.randint(2, 7)) for _ in range(45)]
graphs = {
    "novel": novel,
    "chance": dice.sample(pairs, 254),
    "nearness": sorted(pairs, key=lambda pair: abs(places[pair[0]] - places[pair[1]]))[:254],
    "scenes": [pair for scene in scenes for pair in combinations(sorted(set(scene)), 2)],
}
distances = treelet.compare(graphs)
for name, distance in list(zip(graphs, distances.to_numpy()[0], strict=True))[1:]:
    print(f"GCD-11 from the novel to {name}: {distance:.2f}")
