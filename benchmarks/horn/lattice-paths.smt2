; A doubly recursive count, checked at one input. The summary bounds each call below that input.
; expect: solved
(set-logic HORN)
(declare-fun paths (Int Int Int) Bool)
(assert (forall ((x Int) (y Int)) (=> (or (<= x 0) (<= y 0)) (paths x y 1))))
(assert (forall ((x Int) (y Int) (left Int) (down Int))
  (=> (and (> x 0) (> y 0) (paths (- x 1) y left) (paths x (- y 1) down)) (paths x y (+ left down)))))
(assert (forall ((count Int)) (=> (paths 3 2 count) (= count 10))))
(check-sat)
