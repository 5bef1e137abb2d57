; The paper's template for generalization by synthesis. The seeds are the predicates of the rejected candidate.
; For each quantified one, the solver adds a rule that guards it with a range `I ≤ k < I`.
(grammar
  ((B Bool) (I Int))
  ((B Bool ((Seed Bool) (Variable Bool) (and B B) (or B B) (>= I I) (<= I I) (= I I)))
   (I Int (0 1 (Variable Int) (- I I) (+ I I)))))
