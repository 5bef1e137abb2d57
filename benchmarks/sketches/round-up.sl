; Rounding up to a multiple of eight.
; expect: solved
(set-logic ALL)
(synth-fun align ((x Int)) Int)
(declare-var x Int)
(constraint (= (mod (align x) 8) 0))
(constraint (and (<= x (align x)) (< (align x) (+ x 8))))
(check-synth)
