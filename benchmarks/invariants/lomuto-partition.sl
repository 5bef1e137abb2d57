; Lomuto's partition: cells left of the split are below the pivot, and the others are not.
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (n Int) (pivot Int) (i Int) (s Int)))
(define-fun pre ((a (Array Int Int)) (n Int) (pivot Int) (i Int) (s Int)) Bool (and (= i 0) (= s 0)))
(define-fun step
  ((a (Array Int Int)) (n Int) (pivot Int) (i Int) (s Int)
   (a! (Array Int Int)) (n! Int) (pivot! Int) (i! Int) (s! Int))
  Bool
  (and
    (< i n)
    (= a! (ite (< (select a i) pivot) (store (store a i (select a s)) s (select a i)) a))
    (= n! n)
    (= pivot! pivot)
    (= i! (+ i 1))
    (= s! (ite (< (select a i) pivot) (+ s 1) s))))
(define-fun post ((a (Array Int Int)) (n Int) (pivot Int) (i Int) (s Int)) Bool
  (=>
    (>= i n)
    (and
      (forall ((k Int)) (=> (and (<= 0 k) (< k s)) (< (select a k) pivot)))
      (forall ((k Int)) (=> (and (<= s k) (< k n)) (>= (select a k) pivot))))))
(inv-constraint inv pre step post)
(check-synth)
