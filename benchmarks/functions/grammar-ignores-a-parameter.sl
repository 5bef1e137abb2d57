; The grammar has endless terms, but none mentions y.
; expect: infeasible
(set-logic LIA)
(synth-fun f ((x Int) (y Int)) Int ((S Int)) ((S Int (x (Constant Int) (+ S S)))))
(declare-var x Int)
(declare-var y Int)
(constraint (= (f x y) (+ x y)))
(check-synth)
