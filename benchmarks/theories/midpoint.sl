; A real strictly between two others, which no integer function gives.
; expect: solved
(set-logic LRA)
(synth-fun between ((a Real) (b Real)) Real
  ((R Real)) ((R Real (a b 0 1 (+ R R) (- R R) (/ R 2)))))
(declare-var a Real)
(declare-var b Real)
(constraint (=> (< a b) (< a (between a b) b)))
(check-synth)
