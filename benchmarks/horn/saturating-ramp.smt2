; Each cell depends on the one before, until a threshold is passed.
; expect: solved
(declare-rel loop ((Array Int Int) Int Int))
(declare-rel error ())
(declare-var a (Array Int Int))
(declare-var n Int)
(declare-var i Int)
(declare-var k Int)
(rule (=> (= (select a 0) 0) (loop a n 1)))
(rule
  (=>
    (and (loop a n i) (< i n))
    (loop (store a i (ite (< (select a (- i 1)) 30) (+ (select a (- i 1)) 2) 30)) n (+ i 1))))
(rule (=> (and (loop a n i) (>= i n) (<= 15 k) (< k n) (distinct (select a k) 30)) error))
(query error)
