; A grammar that calls an earlier unknown: the largest of three from the larger of two.
; expect: solved
(set-logic LIA)
(set-feature :fwd-decls true)
(synth-fun larger ((x Int) (y Int)) Int ((I Int) (B Bool)) ((I Int (x y (ite B I I))) (B Bool ((<= I I)))))
(synth-fun largest ((x Int) (y Int) (z Int)) Int ((I Int)) ((I Int (x y z (larger I I)))))
(declare-var x Int)
(declare-var y Int)
(declare-var z Int)
(constraint (and (>= (larger x y) x) (>= (larger x y) y) (or (= (larger x y) x) (= (larger x y) y))))
(constraint (and (>= (largest x y z) x) (>= (largest x y z) y) (>= (largest x y z) z)))
(check-synth)
