; Linear search with a flag: a hit is real, and a miss means that no cell matched.
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (n Int) (x Int) (i Int) (found Bool)))
(define-fun pre ((a (Array Int Int)) (n Int) (x Int) (i Int) (found Bool)) Bool (and (= i 0) (not found)))
(define-fun step
  ((a (Array Int Int)) (n Int) (x Int) (i Int) (found Bool)
   (a! (Array Int Int)) (n! Int) (x! Int) (i! Int) (found! Bool))
  Bool
  (and
    (< i n)
    (not found)
    (= a! a)
    (= n! n)
    (= x! x)
    (= i! (ite (= (select a i) x) i (+ i 1)))
    (= found! (= (select a i) x))))
(define-fun post ((a (Array Int Int)) (n Int) (x Int) (i Int) (found Bool)) Bool
  (ite
    found
    (= (select a i) x)
    (=> (>= i n) (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (distinct (select a k) x))))))
(inv-constraint inv pre step post)
(check-synth)
