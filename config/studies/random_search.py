"""Uniform random search: the baseline that an optimizer should beat at the same budget."""


def optimize(run, designs=5000):
    run.score(run.first(run.budget or designs))
