; Removing adjacent duplicates leaves neighbours that differ.
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (b (Array Int Int)) (n Int) (i Int) (j Int)))
(define-fun pre ((a (Array Int Int)) (b (Array Int Int)) (n Int) (i Int) (j Int)) Bool
  (and (= i 1) (= j 1) (= (select b 0) (select a 0))))
(define-fun step
  ((a (Array Int Int)) (b (Array Int Int)) (n Int) (i Int) (j Int)
   (a! (Array Int Int)) (b! (Array Int Int)) (n! Int) (i! Int) (j! Int))
  Bool
  (and
    (< i n)
    (= a! a)
    (= b! (ite (= (select a i) (select a (- i 1))) b (store b j (select a i))))
    (= n! n)
    (= i! (+ i 1))
    (= j! (ite (= (select a i) (select a (- i 1))) j (+ j 1)))))
(define-fun post ((a (Array Int Int)) (b (Array Int Int)) (n Int) (i Int) (j Int)) Bool
  (forall ((k Int)) (=> (and (<= 1 k) (< k j)) (distinct (select b k) (select b (- k 1))))))
(inv-constraint inv pre step post)
(check-synth)
