; The constraints only relate the result to the inputs.
; expect: solved
(set-logic ALL)
(synth-fun mid ((x Int) (y Int) (z Int)) Int)
(define-fun count ((p Bool) (q Bool) (r Bool)) Int (+ (ite p 1 0) (ite q 1 0) (ite r 1 0)))
(declare-var x Int)
(declare-var y Int)
(declare-var z Int)
(constraint (>= (count (<= x (mid x y z)) (<= y (mid x y z)) (<= z (mid x y z))) 2))
(constraint (>= (count (>= x (mid x y z)) (>= y (mid x y z)) (>= z (mid x y z))) 2))
(check-synth)
