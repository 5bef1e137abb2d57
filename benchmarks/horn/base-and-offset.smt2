; Two buffers in one memory, addressed by base plus offset.
; expect: solved
(declare-rel copy ((Array Int Int) Int Int Int Int))
(declare-rel error ())
(declare-var mem (Array Int Int))
(declare-var src Int)
(declare-var dst Int)
(declare-var n Int)
(declare-var i Int)
(declare-var k Int)
(rule (=> (and (> src 0) (>= dst (+ src n))) (copy mem src dst n 0)))
(rule
  (=>
    (and (copy mem src dst n i) (< i n))
    (copy (store mem (+ dst i) (select mem (+ src i))) src dst n (+ i 1))))
(rule
  (=>
    (and
      (copy mem src dst n i)
      (>= i n)
      (<= 0 k)
      (< k n)
      (distinct (select mem (+ dst k)) (select mem (+ src k))))
    error))
(query error)
