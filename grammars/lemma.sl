; The atoms of lemmas. The seeds are a predicate's scalars, its cells at an index symbol, that symbol, and
; constants. Each atom is also tried negated, so `<` and `distinct` need no rule.
(grammar
  ((B Bool) (I Int) (W Word))
  ((B Bool ((Seed Bool) (= I I) (<= I I) (= W W) (bvule W W)))
   (I Int ((Seed Int) (+ I I)))
   (W Word ((Seed Word) (bvadd W W) (bvand W W)))))
