; A word of at most three letters has its blanks and tabs counted upwards and then off again. The loops are bounded
; only by a cell that holds zero.
; expect: solved
(set-logic HORN)
(declare-fun up ((Array Int Int) Int Int Int) Bool)
(declare-fun down ((Array Int Int) Int Int Int) Bool)
(define-fun blank ((c Int)) Int (+ (ite (= c 32) 1 0) (ite (= c 9) 1 0)))
(assert (forall ((m (Array Int Int)) (p Int)) (up (store m (+ p 3) 0) p 0 0)))
(assert
  (forall ((m (Array Int Int)) (p Int) (i Int) (n Int))
    (=> (and (up m p i n) (distinct (select m (+ p i)) 0)) (up m p (+ i 1) (+ n (blank (select m (+ p i))))))))
(assert
  (forall ((m (Array Int Int)) (p Int) (i Int) (n Int))
    (=> (and (up m p i n) (= (select m (+ p i)) 0)) (down m p 0 n))))
(assert
  (forall ((m (Array Int Int)) (p Int) (i Int) (n Int))
    (=> (and (down m p i n) (distinct (select m (+ p i)) 0)) (down m p (+ i 1) (- n (blank (select m (+ p i))))))))
(assert
  (forall ((m (Array Int Int)) (p Int) (i Int) (n Int))
    (=> (and (down m p i n) (= (select m (+ p i)) 0)) (= n 0))))
(check-sat)
