; No function is both increasing and constant on two points.
; expect: infeasible
(set-logic ALL)
(synth-fun f ((x Int)) Int)
(declare-var x Int)
(declare-var y Int)
(constraint (=> (< x y) (< (f x) (f y))))
(constraint (= (f 3) (f 8)))
(check-synth)
