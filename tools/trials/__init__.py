"""The parts of the differential tester: random models, the flags to solve them under, a judge, and shrinking."""
