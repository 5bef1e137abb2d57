; A record as the index of an array, and an enumeration as the index of another.
; expect: solved
(set-logic HORN)
(declare-datatype Route ((route (source Int) (target Int))))
(declare-datatype Kind ((sent) (lost) (received)))
(declare-fun network ((Array Route Int) (Array Kind Int)) Bool)
(define-fun counted ((n (Array Kind Int)) (k Kind)) (Array Kind Int) (store n k (+ (select n k) 1)))
(assert (network ((as const (Array Route Int)) 0) ((as const (Array Kind Int)) 0)))
(assert (forall ((q (Array Route Int)) (n (Array Kind Int)) (r Route) (k Kind))
  (=> (and (network q n) (distinct k sent)) (network (store q r (+ (select q r) 1)) (counted (counted n sent) k)))))
(assert (forall ((q (Array Route Int)) (n (Array Kind Int)) (r Route))
  (=> (network q n) (and (>= (select q r) 0) (<= (select n received) (select n sent))))))
(check-sat)
