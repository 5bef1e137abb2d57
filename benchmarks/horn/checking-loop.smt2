; The assertion stands inside a second loop that stops at a sentinel.
; expect: solved
(set-logic HORN)
(declare-fun copy ((Array Int Int) (Array Int Int) Int) Bool)
(declare-fun test ((Array Int Int) (Array Int Int) Int) Bool)
(assert (forall ((a (Array Int Int)) (b (Array Int Int))) (copy a b 0)))
(assert
  (forall ((a (Array Int Int)) (b (Array Int Int)) (i Int))
    (=> (and (copy a b i) (distinct (select a i) 0)) (copy a (store b i (select a i)) (+ i 1)))))
(assert
  (forall ((a (Array Int Int)) (b (Array Int Int)) (i Int))
    (=> (and (copy a b i) (= (select a i) 0)) (test a b 0))))
(assert
  (forall ((a (Array Int Int)) (b (Array Int Int)) (i Int))
    (=> (and (test a b i) (distinct (select a i) 0) (= (select a i) (select b i))) (test a b (+ i 1)))))
(assert
  (forall ((a (Array Int Int)) (b (Array Int Int)) (i Int))
    (=> (and (test a b i) (distinct (select a i) 0) (distinct (select a i) (select b i))) false)))
(check-sat)
(get-model)
