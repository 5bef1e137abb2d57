; Filtering: every kept cell is positive, and comes from the input.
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
    (= b! (ite (> (select a i) 0) (store b j (select a i)) b))
    (= n! n)
    (= i! (+ i 1))
    (= j! (ite (> (select a i) 0) (+ j 1) j))))
(define-fun post ((a (Array Int Int)) (b (Array Int Int)) (n Int) (i Int) (j Int)) Bool
  (=>
    (>= i n)
    (forall ((k Int))
      (=>
        (and (<= 0 k) (< k j))
        (and (> (select b k) 0) (exists ((p Int)) (and (<= 0 p) (< p n) (= (select b k) (select a p)))))))))
(inv-constraint inv pre step post)
(check-synth)
