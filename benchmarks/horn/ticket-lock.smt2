; Two threads with program counters share a ticket lock. The invariant differs for each pair of places.
; expect: solved
(set-logic HORN)
(declare-fun at (Int Int Int Int Int Int) Bool)
(assert (at 0 0 0 0 0 0))
(assert (forall ((p Int) (mine Int) (q Int) (yours Int) (next Int) (served Int))
  (=> (at p mine q yours next served)
      (and (at q yours p mine next served)
           (=> (= p 0) (at 1 next q yours (+ next 1) served))
           (=> (and (= p 1) (= mine served)) (at 2 mine q yours next served))
           (=> (= p 2) (at 0 mine q yours next (+ served 1)))
           (not (and (= p 2) (= q 2)))))))
(check-sat)
