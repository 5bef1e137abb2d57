; Tuples in and out, without a grammar.
; expect: solved
(set-logic ALL)
(synth-fun turn ((p (Tuple Int Bool))) (Tuple Bool Int))
(declare-var n Int)
(declare-var b Bool)
(constraint (= (turn (tuple n b)) (tuple (not b) (+ n 1))))
(check-synth)
