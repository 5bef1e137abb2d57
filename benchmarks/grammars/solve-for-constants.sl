; The constants are found by solving, not by enumeration.
; expect: solved
(set-logic ALL)
(synth-fun f ((x Int)) Int ((S Int) (C Int)) ((S Int (x C (+ S S) (* C S))) (C Int ((Constant Int)))))
(constraint (= (f 1) 8676))
(constraint (= (f 3) 9358))
(constraint (= (f 10) 11745))
(check-synth)
