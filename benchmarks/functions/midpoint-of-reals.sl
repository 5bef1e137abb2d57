; Reals are interned, and their operators are remembered by value.
; expect: solved
(set-logic LRA)
(synth-fun f ((x Real) (y Real)) Real ((S Real)) ((S Real (x y 1.0 (+ S S) (- S S) (* 0.5 S)))))
(declare-var x Real)
(declare-var y Real)
(constraint (= (- (f x y) x) (+ (- y (f x y)) 1.0)))
(check-synth)
