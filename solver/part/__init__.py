"""Designing a lighter part: nodes that suit its shape, a layout, and sizes from the solid's FE model."""
