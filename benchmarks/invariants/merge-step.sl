; Merging: all that is written is at most the heads of both sorted inputs.
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (b (Array Int Int)) (c (Array Int Int)) (n Int) (i Int) (j Int) (o Int)))
(define-fun pre
  ((a (Array Int Int)) (b (Array Int Int)) (c (Array Int Int)) (n Int) (i Int) (j Int) (o Int))
  Bool
  (and
    (= i 0)
    (= j 0)
    (= o 0)
    (forall ((p Int) (q Int)) (=> (and (<= 0 p) (< p q) (< q n)) (<= (select a p) (select a q))))
    (forall ((p Int) (q Int)) (=> (and (<= 0 p) (< p q) (< q n)) (<= (select b p) (select b q))))))
(define-fun step
  ((a (Array Int Int)) (b (Array Int Int)) (c (Array Int Int)) (n Int) (i Int)
   (j Int) (o Int) (a! (Array Int Int)) (b! (Array Int Int)) (c! (Array Int Int))
   (n! Int) (i! Int) (j! Int) (o! Int))
  Bool
  (and
    (< i n)
    (< j n)
    (= a! a)
    (= b! b)
    (= c! (store c o (ite (<= (select a i) (select b j)) (select a i) (select b j))))
    (= n! n)
    (= i! (ite (<= (select a i) (select b j)) (+ i 1) i))
    (= j! (ite (<= (select a i) (select b j)) j (+ j 1)))
    (= o! (+ o 1))))
(define-fun post
  ((a (Array Int Int)) (b (Array Int Int)) (c (Array Int Int)) (n Int) (i Int) (j Int) (o Int))
  Bool
  (forall ((p Int) (q Int)) (=> (and (<= 0 p) (< p q) (< q o)) (<= (select c p) (select c q)))))
(inv-constraint inv pre step post)
(check-synth)
