; A tick counter gains 7 in each turn and passes a 31-bit limit only after 300 million turns. The checksum has no closed form.
; expect: infeasible
(set-logic HORN)
(declare-fun tick (Int Int) Bool)
(assert (tick 0 1))
(assert (forall ((time Int) (sum Int)) (=> (tick time sum) (tick (+ time 7) (+ (* 2 sum) time)))))
(assert (forall ((time Int) (sum Int)) (=> (tick time sum) (< time 2147483648))))
(check-sat)
