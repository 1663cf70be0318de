"""The machinery behind the paper's families: y_i = μ_i + W · Σ_j σ_ij g(z_j | u_ij, v_ij).

W is our common shock, and 1 in the paper. `rows` holds the parameters and `model` the shared behaviour.
"""
