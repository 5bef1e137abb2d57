; Two nested loops transpose a grid. The inner one has a lemma for the finished rows and one for the current row.
; expect: solved
(set-logic HORN)
(declare-fun rows ((Array Int (Array Int Int)) (Array Int (Array Int Int)) Int Int Int) Bool)
(declare-fun cols ((Array Int (Array Int Int)) (Array Int (Array Int Int)) Int Int Int Int) Bool)
(assert (forall ((a (Array Int (Array Int Int))) (b (Array Int (Array Int Int))) (n Int) (m Int)) (rows a b 0 n m)))
(assert
  (forall ((a (Array Int (Array Int Int))) (b (Array Int (Array Int Int))) (i Int) (n Int) (m Int))
    (=> (and (rows a b i n m) (< i n)) (cols a b i 0 n m))))
(assert
  (forall ((a (Array Int (Array Int Int))) (b (Array Int (Array Int Int))) (i Int) (j Int) (n Int) (m Int))
    (=>
      (and (cols a b i j n m) (< j m))
      (cols a (store b i (store (select b i) j (select (select a j) i))) i (+ j 1) n m))))
(assert
  (forall ((a (Array Int (Array Int Int))) (b (Array Int (Array Int Int))) (i Int) (j Int) (n Int) (m Int))
    (=> (and (cols a b i j n m) (>= j m)) (rows a b (+ i 1) n m))))
(assert
  (forall ((a (Array Int (Array Int Int))) (b (Array Int (Array Int Int))) (i Int) (n Int) (m Int) (r Int) (c Int))
    (=>
      (and (rows a b i n m) (>= i n) (<= 0 r) (< r n) (<= 0 c) (< c m))
      (= (select (select b r) c) (select (select a c) r)))))
(check-sat)
