"""Adam's constants (Kingma and Ba 2015), which are Keras' defaults. Every net here trains with them."""

BETA1 = 0.9  # how much of the mean gradient is kept at each step
BETA2 = 0.999  # likewise for the mean squared gradient
EPSILON = 1e-7  # keeps the divisor above zero
