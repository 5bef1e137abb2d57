; Indices of negative cells are collected; the property reads a[b[k]].
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (b (Array Int Int)) (n Int) (i Int) (j Int)))
(define-fun pre ((a (Array Int Int)) (b (Array Int Int)) (n Int) (i Int) (j Int)) Bool
  (and (= i 0) (= j 0)))
(define-fun step
  ((a (Array Int Int)) (b (Array Int Int)) (n Int) (i Int) (j Int)
   (a! (Array Int Int)) (b! (Array Int Int)) (n! Int) (i! Int) (j! Int))
  Bool
  (and
    (< i n)
    (= a! a)
    (= b! (ite (< (select a i) 0) (store b j i) b))
    (= n! n)
    (= i! (+ i 1))
    (= j! (ite (< (select a i) 0) (+ j 1) j))))
(define-fun post ((a (Array Int Int)) (b (Array Int Int)) (n Int) (i Int) (j Int)) Bool
  (=> (>= i n) (forall ((k Int)) (=> (and (<= 0 k) (< k j)) (< (select a (select b k)) 0)))))
(inv-constraint inv pre step post)
(check-synth)
