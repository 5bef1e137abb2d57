; An array of reals: each written cell is the mean of two others, and so lies between them.
; expect: solved
(set-logic ALL)
(define-sort Row () (Array Int Real))
(synth-inv inv ((a Row) (b Row) (c Row) (i Int) (n Int)))
(define-fun pre ((a Row) (b Row) (c Row) (i Int) (n Int)) Bool (= i 0))
(define-fun step ((a Row) (b Row) (c Row) (i Int) (n Int) (a1 Row) (b1 Row) (c1 Row) (i1 Int) (n1 Int)) Bool
  (and (< i n) (= a1 a) (= b1 b) (= n1 n) (= i1 (+ i 1)) (= c1 (store c i (/ (+ (select a i) (select b i)) 2)))))
(define-fun post ((a Row) (b Row) (c Row) (i Int) (n Int)) Bool
  (forall ((k Int)) (=> (and (>= i n) (<= 0 k) (< k n) (< (select a k) (select b k))) (< (select c k) (select b k)))))
(inv-constraint inv pre step post)
(check-synth)
