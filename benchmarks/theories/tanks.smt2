; Linear invariants over reals: what is poured is kept, and a strict bound stays strict.
; expect: solved
(set-logic HORN)
(declare-fun flow (Real Real Real) Bool)
(assert (flow 7.5 0 0))
(assert (forall ((x Real) (y Real) (lost Real) (d Real))
  (=> (and (flow x y lost) (< 0 d x)) (flow (- x d) (+ y (* 0.75 d)) (+ lost (/ d 4))))))
(assert (forall ((x Real) (y Real) (lost Real)) (=> (flow x y lost) (< y 5.625))))
(check-sat)
