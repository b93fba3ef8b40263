"""The parameters that the FOCUSS methods share."""

from dataclasses import dataclass

from eegview.inverse.parameters import choice, parameter


@dataclass(frozen=True)
class FocussParameters:
    model_error: float = parameter(
        0.1,
        "Model error",
        "The least share of the field's power left unexplained. Higher gives fewer sources.",
        0,
        0.5,
    )
    weights: str = choice(
        "Weights",
        "The product of all the estimates so far, or the latest alone, which commits more slowly.",
        "product",
        "latest",
    )
    iterations: int = parameter(100, "Iterations", "The most for each sample.", 1, 1000)
    samples: int = parameter(
        5, "Samples", "How many instants round the analysed one are solved.", 1, 100
    )
