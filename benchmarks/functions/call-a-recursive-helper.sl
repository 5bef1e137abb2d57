; The grammar calls a recursive definition.
; expect: solved
(set-logic ALL)
(define-fun-rec triangle ((n Int)) Int (ite (<= n 0) 0 (+ n (triangle (- n 1)))))
(synth-fun f ((n Int)) Int ((S Int)) ((S Int (n 1 (- S S) (triangle S)))))
(constraint (= (f 2) 0))
(constraint (= (f 4) 5))
(constraint (= (f 7) 20))
(constraint (= (f 11) 54))
(check-synth)
