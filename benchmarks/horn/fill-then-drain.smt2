; A tank fills for 40000 steps and then drains at twice the rate. Each phase has an invariant of its own.
; expect: solved
(set-logic HORN)
(declare-fun tank (Int Int) Bool)
(assert (tank 0 0))
(assert (forall ((time Int) (level Int))
  (=> (and (tank time level) (< time 60000)) (tank (+ time 1) (ite (< time 40000) (+ level 1) (- level 2))))))
(assert (forall ((time Int) (level Int)) (=> (and (tank time level) (>= time 60000)) (= level 0))))
(check-sat)
