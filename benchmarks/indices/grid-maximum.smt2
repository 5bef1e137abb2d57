; One loop scans a grid with two counters, and its result bounds every cell.
; expect: solved
(set-logic HORN)
(declare-fun scan ((Array Int (Array Int Int)) Int Int Int Int) Bool)
(assert (forall ((a (Array Int (Array Int Int))) (m Int) (top Int)) (scan a 0 0 m top)))
(assert
  (forall ((a (Array Int (Array Int Int))) (i Int) (j Int) (m Int) (top Int))
    (=>
      (and (scan a i j m top) (< j m))
      (scan a i (+ j 1) m (ite (> (select (select a i) j) top) (select (select a i) j) top)))))
(assert
  (forall ((a (Array Int (Array Int Int))) (i Int) (j Int) (m Int) (top Int))
    (=> (and (scan a i j m top) (>= j m)) (scan a (+ i 1) 0 m top))))
(assert
  (forall ((a (Array Int (Array Int Int))) (i Int) (j Int) (m Int) (top Int) (r Int) (c Int))
    (=> (and (scan a i j m top) (<= 0 r) (< r i) (<= 0 c) (< c m)) (<= (select (select a r) c) top))))
(check-sat)
