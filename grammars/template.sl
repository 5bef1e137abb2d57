; The paper's template for the bounded problem: linear arithmetic over the scalars and the b cells of each array.
(grammar
  ((B Bool) (I Int))
  ((B Bool ((Variable Bool) (Cell Bool) (Seed Bool) (and B B) (or B B) (not B) (>= I I) (<= I I) (= I I)))
   (I Int (0 1 (Variable Int) (Cell Int) (- I I) (+ I I)))))
