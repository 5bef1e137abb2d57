; The grammar is finite, and none of its terms doubles x.
; expect: infeasible
(set-logic ALL)
(synth-fun f ((x Int)) Int ((S Int) (T Int)) ((S Int (T (- T T))) (T Int (x 0 1))))
(declare-var x Int)
(constraint (= (f x) (* 2 x)))
(check-synth)
