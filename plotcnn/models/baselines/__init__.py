"""The methods that are not nets: linear discriminants, a support vector machine, Riemannian geometry and HIST."""
