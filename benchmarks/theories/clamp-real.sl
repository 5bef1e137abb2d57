; A case split over reals, with decimals and integer numerals side by side.
; expect: solved
(set-logic LRA)
(synth-fun clamp ((x Real)) Real)
(declare-var x Real)
(constraint (<= (- 0.5) (clamp x) (/ 7 3)))
(constraint (=> (<= (- 0.5) x (/ 7 3)) (= (clamp x) x)))
(check-synth)
