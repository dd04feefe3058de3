% A power is one constraint, not a chain of products.
predicate int_pow_fixed(var int: x, int: y, var int: z);
