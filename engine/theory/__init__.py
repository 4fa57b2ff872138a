"""The theory behind the models: speed distributions, stability and exact solutions."""
