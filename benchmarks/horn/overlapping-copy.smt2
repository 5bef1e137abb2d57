; Unsafe: a forward copy overwrites its own source.
; expect: infeasible
(set-logic HORN)
(declare-fun copy ((Array Int Int) (Array Int Int) Int Int) Bool)
(assert (forall ((mem (Array Int Int)) (n Int)) (copy mem mem n 0)))
(assert
  (forall ((mem (Array Int Int)) (old (Array Int Int)) (n Int) (i Int))
    (=> (and (copy mem old n i) (< i n)) (copy (store mem (+ i 2) (select mem i)) old n (+ i 1)))))
(assert
  (forall ((mem (Array Int Int)) (old (Array Int Int)) (n Int) (i Int) (k Int))
    (=>
      (and (copy mem old n i) (>= i n) (<= 0 k) (< k n) (distinct (select mem (+ k 2)) (select old k)))
      false)))
(check-sat)
(get-model)
